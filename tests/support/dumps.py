"""Synthetic meter files, in the layouts of the real ones."""

CG5_HEADER = """
/\tCG-5 SURVEY
/\tSurvey name:   \tsynthetic
/\tInstrument S/N:\t40001
/\tLONG:        \t108.9000000 E
/\tLAT:         \t34.2000000 N
/\tGMT DIFF.:   \t-8.0

/\tCG-5 SETUP PARAMETERS
/\tDrift:\t\t0.500

/\tCG-5 OPTIONS
/\tTide Correction:    YES
/\tTerrain Corr.:       NO
Line\t   1.000N
"""
CG5_COLUMNS = "ALT.------GRAV.---SD.--TILTX--TILTY-TEMP---TIDE---DUR-REJ-----TIME----DEC.TIME+DATE--TERRAIN---DATE\n"
CG5_STATIONS = f"/------LINE-----STATION-----{CG5_COLUMNS}"
CG5_POSITIONS = f"/-------LAT--------LONG-----{CG5_COLUMNS}"

CG6 = """/\t\tCG-6 Survey
/\t\tInstrument Serial Number:\t000000024010001
/\t\tDrift Rate [mGal/day]:\t0.010000
/
/Station\tDate\tTime\tCorrGrav\tLine\tRawGrav\tTideCorr\tTiltCorr\tTempCorr\tDriftCorr\tInstrHeight\tLatUser\tLonUser\t\
LatGPS\tLonGPS\tCorrections[drift-temp-na-tide-tilt]
1001\t2024-03-01\t23:59:30\t4000.1000\t1\t3999.0000\t0.0500\t0.0000\t0.0500\t1.0000\t0.214\t34.2\t108.9\t--\t--\t11011
"""

BURRIS = "P1 OP B7 2024/03/01 08:00:05 2500.100 2500 0.1 0.05 0 0 0 0.2 400 34.2 108.9\n"

REPORT = """Micro-g LaCoste g Processing Report
Project Name: other
Name: K1
Transfer Height: 130.00 cm
Gradient: -2.500 µGal/cm
Gravity:   979000000.00 µGal
Total Uncertainty: 2.10 µGal
Transfer Height: -84.99 µGal
Gradient: -0.850 µGal (0.030 µGal/cm)
"""


def cg5_row(first="1.0000000", second="1001.0000000", time="08:00:00", date="2024/03/01", grav=4000.1, tide=0.05):
    values = f"400.0000  {grav:.3f} 0.010  1.0  -1.0 0.50 {tide:.3f}  60  0"
    return f"{first} {second}  {values} {time}  45000.00000  0.2000  {date}\n"
