from derive.lifetimes import hazards


def recognise(kind, formula, variable, assuming, unit):
    return hazards.recognise(formula, variable, unit)
