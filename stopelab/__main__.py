from stopelab._cli import main

raise SystemExit(main())
