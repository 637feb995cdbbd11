from kwantyl.cli import main

main()
