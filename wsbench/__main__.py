from wsbench.cli.main import main

main()
