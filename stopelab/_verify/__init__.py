"""The verification suite's command."""

from stopelab._verify.command import verify

__all__ = ["verify"]
