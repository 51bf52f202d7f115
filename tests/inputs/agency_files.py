"""Small files in each agency's layout, all with the same made-up motions at a step of 0.02 s."""

import numpy as np

COUNT, STEP = 50, 0.02
_TIMES = np.arange(COUNT)
#: (component, sample), in gal. No two rows of a file are alike, and each mean is near zero.
GAL = np.round([np.sin((1.1 + k / 4) * _TIMES + 1) * (20 + 300 * np.hanning(COUNT)) / (1 + k) for k in range(3)], 1)
G = 980.665


def rows(values, layout, count):
    return ["".join(map(layout.format, values[i : i + count])) for i in range(0, len(values), count)]


def peak(values):
    index = np.abs(values).argmax()
    return values[index], index * STEP


def peer():
    return [
        "PEER STRONG MOTION DATABASE RECORD",
        "Test, 1/1/2000, Station, 090",
        "ACCELERATION TIME SERIES IN UNITS OF G",
        f"NPTS= {COUNT}, DT= .0200 SEC",
        *rows(GAL[0] / G, "{:15.7E}", 4),
    ]


def esm():
    header = {"EVENT_NAME": "Test", "STATION_CODE": 1, "SAMPLING_INTERVAL_S": STEP, "NDATA": COUNT, "DURATION_S": "1.0"}
    header |= {"STREAM": "HNE", "UNITS": "cm/s^2", "PGA_CM/S^2": peak(GAL[0])[0], "DATA_TYPE": "ACCELERATION"}
    return [*(f"{label}: {value}" for label, value in header.items()), "USER5:", *rows(GAL[0], "{:.6f}", 1)]


def knet(direction="E-W"):
    header = {"Origin Time": "2000/01/01 00:00:00", "Station Code": "TST001", "Sampling Freq(Hz)": "50Hz"}
    header |= {"Duration Time(s)": 1, "Dir.": direction, "Scale Factor": "2000(gal)/2000000"}
    header |= {"Max. Acc. (gal)": f"{np.abs(GAL[0] - GAL[0].mean()).max():.3f}", "Memo.": ""}
    return [*(f"{label:18}{value}" for label, value in header.items()), *rows(1000 * GAL[0] + 777, "{:8.0f} ", 8)]


def afad():
    peaks = " ".join(f"({name}) {abs(peak(own)[0])}" for name, own in zip(("N-S", "E-W", "U-D"), GAL))
    return [
        "STRONG GROUND MOTION RECORDS OF TURKIYE",
        f"NUMBER OF DATA          : {COUNT}",
        f"SAMPLING INTERVAL (sec) : {STEP}",
        f"RAW PGA VALUES (gal)    : {peaks}",
        "     N-S          E-W          U-D",
        *rows(GAL.T.ravel(), "{:13.6f}", 3),
    ]


def asa():
    return [
        "ARCHIVO ESTANDAR DE ACELERACION:",
        "ORIENTACION C1-C6 (rumbo;orientacion)  : /V/N90E/N00E",
        "INTERVALO DE MUESTREO, C1-C6 (s)       : /0.02/0.02/0.02",
        "DURACION DEL REGISTRO (s), C1-C6       : /1.00/1.00/1.00",
        f"NUM. TOTAL DE MUESTRAS, C1-C6          : {f'/{COUNT}' * 3}",
        "ACEL. MAX.(Gal), C1-C6                 : " + "".join(f"/{peak(own)[0]:.2f}" for own in GAL),
        "ACEL. MAX., C1-C6, EN LA MUESTRA       : " + "".join(f"/{np.abs(own).argmax() + 1}" for own in GAL),
        "UNIDADES DE LOS DATOS                  : Gal (cm/s/s)",
        "FORMATO DATOS (FORTRAN,10 campos/dato) : 3F10.2",
        "DATOS DE ACELERACION:",
        "---------+" * 3,
        "   CANAL-1   CANAL-2   CANAL-3",
        "---------+" * 3,
        *rows(GAL.T.ravel(), "{:10.2f}", 3),
    ]


def csmip():
    lines = []
    for number, own in enumerate(GAL, 1):
        lines += [
            f"Corrected accelerogram   00000-T0000   Chan  {number}: {90 * number} Deg     from",
            "Uncorrected Accelerogram Data",
            f" {COUNT} points of instrument- and baseline-corrected accel, veloc and displ data",
            "Peak acceleration = {:9.3f} cm/sec/sec at {:8.3f} sec.".format(*peak(own)),
            *rows(range(20), "{:5d}", 16),
        ]
        for series, unit, share in (("accel", "cm/sec2", 1), ("veloc", "cm/sec", 0.1), ("displ", "cm", 0.01)):
            lines += [f" {COUNT} points of {series} data equally spaced at  .020 sec, in {unit}. (8f10.5)"]
            lines += rows(share * own, "{:10.5f}", 8)
        lines += [f"/&  ----------  End of data for channel  {number}  ----------"]
    return lines


def smc():
    integers, reals = [-32768] * 48, [1.7e38, 1 / STEP, *[1.7e38] * 48]
    integers[15:17], reals[6], reals[21] = [1, COUNT], 7.1, 25.6
    reals[28:32] = GAL[0].argmax() * STEP, GAL[0].max(), GAL[0].argmin() * STEP, GAL[0].min()
    header = ["2 CORRECTED ACCELEROGRAM", *"*" * 10, *rows(integers, "{:10d}", 8), *rows(reals, "{:15.7E}", 5)]
    return [*header, "| a comment", *rows(GAL[0], "{:10.3E}", 8)]


def cosmos():
    lines = []
    for own in GAL / G:
        reals = [-999.0] * 70
        reals[56], reals[61:65] = 40.0, (1000 * STEP, COUNT * STEP, *peak(own))
        lines += [
            "Corrected acceleration    (Format v01.20 with  2 text lines)",
            "Sta Chan   1: 360 Deg (Rcrdr Chan  1)",
            "  20 Integer-header values follow on  2 lines, Format= (10I8)",
            *rows(range(1, 21), "{:8d}", 10),
            "  70 Real-header values follow on 14 lines, Format= (5F15.6)",
            *rows(reals, "{:15.6f}", 5),
            f"  {COUNT} acceleration pts, approx 1.00 secs, units=g.     (02),Format=(4E15.6)",
            *rows(own, "{:15.6E}", 4),
            "End-of-data for acceleration",
        ]
    return lines


def geonet(corrected=True):
    lines = []
    for name, own in zip(("S16W", "S74E", "Up"), 10 * GAL):
        integers, reals = [1] * 40, [2.0] * 60
        integers[33:36], reals[25] = [COUNT, *[COUNT * corrected] * 2], STEP
        lines += [
            f"{'Corrected' if corrected else 'Uncorrected'} accelerogram 20000101_000000_TEST_20 GNS Science",
            "Site TEST      39 56 38S  176 35 04E",
            f"Number of points  {COUNT}    Duration 0.98 sec",
            "Instrument corrected data at 0.020 sec intervals"
            if corrected
            else "Raw readings in units of 1.00 mm/s/s  at intervals of 0.020 s",
            f"Component {name}",
            "Acceleration:  peak {:8.1f} mm/s/s at {:6.2f} sec".format(*peak(own)),
            *rows(integers, "{:8d}", 10),
            *rows(reals, "{:8.4f}", 10),
            *rows(np.r_[own, own / 10, own / 100][: COUNT * (1 + 2 * corrected)], "{:8.1f}", 10),
        ]
    return lines


def _volume_one(reals, layout, count):
    return [*rows(range(100), "{:5d}", 16), *rows([*reals, *[0.0] * (7 * count - len(reals))], layout, count)]


def bhrc():
    lines = []
    for name, own in zip(("L1", "V2", "T3"), GAL):
        lines += [
            "* VOL1DS FILE:  0000/01",
            f"COMP {name}",
            f"NO. OF POINTS = {COUNT:6d}      DURATION =   1.000",
            "UNITS ARE SECONDS AND G/10",
            *_volume_one([0.02, 0.64, 1.0, 0, 0.1, 0, 1 / STEP], "{:13.5E}", 6),
            *rows(10 * own / G, "{:13.5E}", 8),
            "/&",
        ]
    return lines


def renadic():
    lines = []
    for number, (name, own) in enumerate(zip(("EW", "NS", "V"), GAL / G), 1):
        lines += [
            "UNCORRECTED ACCELEROGRAM DATA              PROCESSED: 01/01/2000",
            f"CHAN  {number}: {name}       (STA CHN:  {number})",
            "UNIVERSIDAD DE CHILE - RENADIC",
            f"NO. OF POINTS = {COUNT:6d}  RECORD LENGTH =  1.000 SEC",
            "UNITS OF UNCOR ACCEL ARE SEC AND G/10.     MAX  = {:6.3f} G, AT {:7.3f} SEC".format(*peak(own)),
            *_volume_one([0.039, 0.7], "{:10.3f}", 8),
            *rows(np.c_[STEP * _TIMES, 10 * own].ravel(), "{:7.3f}", 10),
            f"/&  ----------  END OF DATA FOR CHANNEL {number}  ----------",
        ]
    return lines


FILES = {
    "PEER AT2": peer(),
    "ESM/ITACA": esm(),
    "K-NET": knet(),
    "KiK-net": knet("5"),
    "AFAD": afad(),
    "UNAM ASA": asa(),
    "CSMIP V2": csmip(),
    "USGS SMC": smc(),
    "COSMOS": cosmos(),
    "GeoNet V2A": geonet(),
    "GeoNet V1A": geonet(corrected=False),
    "BHRC V1": bhrc(),
    "RENADIC V1": renadic(),
}
