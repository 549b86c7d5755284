from netdesign.cli import main

main()
