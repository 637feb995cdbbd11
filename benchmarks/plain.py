"""The obvious build, for comparison: handcalcs, ziamath SVG and WeasyPrint."""

import base64
import math
import sys

import pint
import weasyprint
import ziamath
from handcalcs.handcalcs import LatexRenderer
from jobs import INPUTS, statements
from scipy.special import ndtr


def main(output: str) -> None:
    names = {"u": pint.UnitRegistry(), "sqrt": lambda x: x**0.5, "pi": math.pi}
    names["Phi"] = lambda x: float(ndtr(x))
    for name, default in INPUTS.items():
        names[name] = eval(default, names)
    html = []
    for statement in statements(100):
        name, _, formula = statement.partition(" = ")
        names[name] = eval(formula, names).to("kN")
        options = {"override": "short", "precision": 3, "sci_not": False}
        latex = LatexRenderer(statement, names, options).render()
        line = latex.split("\n")[2].replace("&", "")
        svg = base64.b64encode(ziamath.Latex(line, size=11).svg().encode()).decode()
        html.append(f'<p>A force<br><img src="data:image/svg+xml;base64,{svg}"></p>')
    weasyprint.HTML(string="".join(html)).write_pdf(output)


if __name__ == "__main__":
    main(sys.argv[1])
