"""The small pair of tests/cases in other versions of RINEX."""

from tests.support.cases import EPOCHS, NAV_HEADER, RECORDS, header_line


def observations_2():
    """GPS and Galileo, with a list of satellites that needs a second line, and two lines to a satellite."""
    text = header_line("     2.11           OBSERVATION DATA    M (MIXED)", "RINEX VERSION / TYPE")
    kinds = "".join(f"{kind:>6}" for kind in ("C1", "L1", "S1", "C2", "L2", "S2", "C7", "L7", "S7"))
    text += header_line(f"     9{kinds}", "# / TYPES OF OBSERV") + header_line("", "END OF HEADER")
    for epoch in EPOCHS:
        opening, *lines = epoch.splitlines()
        names = "".join(line[:3] for line in lines)
        text += f" {opening[4:35]}{names[:36]}\n{'':32}{names[36:]}\n"
        for line in lines:
            fields = line[3:51] + " " * 48 * (line[0] == "E") + line[51:]
            text += f"{fields[:80].rstrip()}\n{fields[80:].rstrip()}\n"
    return text


def navigation_2(records=RECORDS, letter="G"):
    kind = {"G": "N: GPS NAV DATA", "E": "E: GALILEO NAV DATA"}[letter]
    text = header_line(f"     2.11           {kind}", "RINEX VERSION / TYPE") + header_line("", "END OF HEADER")
    for record in records:
        if record[0] == letter:
            first, *rest = record.splitlines()
            year, *date, second = map(int, first[4:23].split())
            opening = f"{int(first[1:3]):2} {year % 100:02}{''.join(f'{part:3}' for part in date)}{second:5.1f}"
            text += "\n".join([opening + first[23:], *(line[1:] for line in rest), ""]).replace("E", "D")
    return text


def navigation_4(records=RECORDS):
    announced = (f"> EPH {record[:3]} {'LNAV' if record[0] == 'G' else 'INAV'}\n{record}" for record in records)
    return NAV_HEADER.replace("3.04", "4.00") + "".join(announced)
