from mincover._cli import main

main()
