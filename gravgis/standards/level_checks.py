"""What levels, staffs and theodolites must achieve in their checks (GB 12898-91 table 5). Pairs are by order."""

STAFF_BEND_MM = 8.0  # row 1
STAFF_ZEROS_MM = 1.0  # row 2
STAFF_CONSTANT_MM = 0.5  # row 3
METRE_LENGTH_MM = 0.5  # row 4
DECIMETRE_MM = 1.0  # row 5
FOCUS_MM = 1.0  # row 6
I_ANGLE_ARCSEC = 20.0  # row 7
SETUP_ERROR_MM = {3: 1.0, 4: 1.5}  # row 8
VERTICAL_AXIS_MM = {3: 0.3, 4: 0.5}  # row 9
MICROMETER_RUN_ARCSEC = 2.0  # row 11
VERTICAL_ANGLE_ARCSEC = 3.0  # row 12

STADIA_ERROR_SHARE = 0.003  # of the multiplying constant; B10.3
