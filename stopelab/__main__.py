"""`python -m stopelab`, which is the `stopelab` command."""

from stopelab.cli.main import main

raise SystemExit(main())
