from cwotce.cli.main import main

main()
