"""How results look. The PNG maps and the QGIS styles are both drawn from these, so they always agree."""
