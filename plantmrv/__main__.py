from plantmrv.cli.main import main

main()
