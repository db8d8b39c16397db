from blocknet.cli.main import main

main()
