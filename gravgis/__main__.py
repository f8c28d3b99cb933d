from gravgis.cli import main

main()
