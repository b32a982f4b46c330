from variations import Table, Vary


def outlines(folder):
    return Table(
        usual={},
        rows=[Vary("LAYER", "land"), Vary("NAMES", "Nevada")],
    )


def checkinstallation(folder):
    return Table(usual={}, rows=[])
