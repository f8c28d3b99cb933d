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

CG6_ROW = (
    "1\t2024-03-01\t08:00:00\t4000.1000\t7\t0.0200\t0.0026\t3999.0000\t1.0\t-2.0\t1.5000\t0.0500\t0.0000\t0.0500\t"
    "1.0000\t60\t0.214\t--\t--\t--\t--\t--\t--\t11011\n"
)
TABLET_ROW = (
    "2024  3  1  8  0  5   0 34.200000000 108.900000000 400.000000000 3999.000000000 4000.100000000 1.000000000 "
    "-2.000000000 60.000000000 90 90 31 0.000000000 0.050000000 0.002000000 1.048000000 0.000000000 34.200000000 "
    "108.900000000 1 12 0.800000000 400.000000000 21.400000000 0.003086000 0\n"
)

CG3_HEADER = f"""
{"-" * 79}
SCINTREX V5.2       AUTOGRAV / Cycling Mode          R5.31
Cycle Time:     120                                          Ser No:    300017.
Line:     12.  Grid:      0.   Job:      3.  Date: 98/03/01  Operator:       2.

GREF.:                       0. mGals           Tilt x sensit.:           270.0
GCAL.1:                5900.000                 Tilt y sensit.:           280.0
GCAL.2:                      0.                 Deg.Latitude:              34.2
TEMPCO.:                -0.1300 mGal/mK         Deg.Longitude:           -108.9
Drift const.:              0.31                 GMT Difference:           -8.hr
Drift Correction Start  Time: 07:00:00          Cal.after x samples:         12
                        Date: 98/02/20          On-Line Tilt Corrected = "*"
{"-" * 79}
Station  Grav.     SD.   Tilt x  Tilt y    Temp.    E.T.C.  Dur  # Rej     Time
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


def cg3_row(station=1, time="08:00:00", grav=4000.1, tide=0.05):
    return f"{station:6}. {grav:8.3f}* 0.020     3.     -4.    0.30   {tide:6.3f}     60     2  {time}\n"


def cg5_row(first="1.0000000", second="1001.0000000", time="08:00:00", date="2024/03/01", grav=4000.1, tide=0.05):
    values = f"400.0000  {grav:.3f} 0.010  1.0  -1.0 0.50 {tide:.3f}  60  0"
    return f"{first} {second}  {values} {time}  45000.00000  0.2000  {date}\n"
