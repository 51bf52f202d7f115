from rsa_kernels.cli import main

main()
