"""The verification suite's command."""

from stopelab.commands.verify.command import verify

__all__ = ["verify"]
