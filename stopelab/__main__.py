from stopelab.cli.main import main

raise SystemExit(main())
