"""Redraws the paper's figures and prints the numbers behind them:

python benchmarks/reproduce_paper.py [FOLDER]
"""

import sys
from pathlib import Path

from paper import growth, intervals, power

FIGURES = {
    "figure_2": power.figure_2,
    "figure_3": power.figure_3,
    "figure_4": intervals.figure_4,
    "figure_s1": intervals.figure_s1,
    "figure_6_s3": intervals.figures_6_and_s3,
    "figure_s2": intervals.figure_s2,
    "figure_s4": intervals.figure_s4,
    "figure_7": intervals.figure_7,
    "figure_s5": intervals.figure_s5,
    "growth": growth.figure,
}

if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs" / "pictures"
    folder.mkdir(exist_ok=True)
    for name, draw in FIGURES.items():
        print(f"\n{name}")
        draw().savefig(folder / f"{name}.png", dpi=80, metadata={"Software": None})
