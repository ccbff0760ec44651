"""Draw the figure of the worked example in theory.md. Run it with: python docs/figures/worked_example.py"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, FancyBboxPatch, Rectangle

import structctrl as sc

STATES = ["p", "h1", "q", "h2", "T"]
A = np.array([[-1, 0, 0, 0, 0], [1, 0, 0, 0, 0], [0, 0, -2, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 0, -3]])
B = np.array([[1], [0], [0], [0], [0]])
COLUMNS = [*STATES, "u"]

# One maximum matching of the extended graph, as each equation's column.
MATCHING = {"p": "u", "h1": "p", "q": "S1", "h2": "q", "T": "T"}
PLACES = {"u": (0, 2), "p": (1.3, 2), "h1": (2.6, 2), "q": (2.6, 0.55), "h2": (3.9, 0.55), "T": (0, 0.55)}
RADIUS = 0.27
INK, REACHED, CATCHMENT, NEW = "#222222", "#d7e8f7", "#fde9c8", "#b3261e"


def arrow(ax, start, end, bend=0.0, color=INK, linestyle="solid"):
    style = {"arrowstyle": "-|>", "mutation_scale": 13, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}
    ax.add_patch(FancyArrowPatch(start, end, connectionstyle=f"arc3,rad={bend}", color=color, ls=linestyle, **style))


def link(ax, source, target, **style):
    """Draw an arrow from the rim of one node to the rim of another, or a loop under a node."""
    start, end = np.array(PLACES[source]), np.array(PLACES[target])
    if source == target:
        arrow(ax, start + RADIUS * np.array([-0.6, -0.8]), start + RADIUS * np.array([0.6, -0.8]), bend=1.5, **style)
    else:
        step = RADIUS * (end - start) / np.linalg.norm(end - start)
        arrow(ax, start + step, end - step, **style)


def draw_flow(ax, title, unreachable):
    for name, place in PLACES.items():
        fill = "white" if name in unreachable else REACHED
        ax.add_patch(Circle(place, RADIUS, facecolor=fill, edgecolor=INK, zorder=3))
        ax.text(*place, name, ha="center", va="center", fontsize=12, zorder=4)
    for row, column in np.argwhere(np.hstack([A, B])):
        link(ax, COLUMNS[column], STATES[row])
    ax.set(xlim=(-0.6, 4.4), ylim=(-0.55, 2.5), aspect="equal")
    ax.set_title(title, loc="left")
    ax.axis("off")


def draw_plant(ax, unreachable, catchments):
    draw_flow(ax, "(a) The plant: u reaches only p and h1", unreachable)
    for name, state in catchments.items():
        x, y = PLACES[state]
        ax.add_patch(FancyBboxPatch((x - 0.35, y - 0.55), 0.7, 0.9, "round,pad=0.08", fc=CATCHMENT, ec=INK, zorder=0))
        ax.text(x, y - 0.85, f"source set {name}", ha="center", va="center")


def draw_matching(ax, catchments):
    columns = [*COLUMNS, *catchments]
    extra = [[state == member for member in catchments.values()] for state in STATES]
    extended = np.hstack([A, B, extra])
    matched = np.array([(row, columns.index(MATCHING[state])) for row, state in enumerate(STATES)])
    assert extended[matched[:, 0], matched[:, 1]].all()

    ax.add_patch(Rectangle((len(COLUMNS) - 0.5, -0.5), len(catchments), len(STATES), color=CATCHMENT, zorder=0))
    ax.axvline(len(STATES) - 0.5, color=INK, linewidth=0.8)
    entries = np.argwhere(extended)
    ax.scatter(entries[:, 1], entries[:, 0], marker="s", s=55, color=INK, label="entry")
    ax.scatter(matched[:, 1], matched[:, 0], s=380, facecolors="none", edgecolors=INK, label="matched")
    ax.set_xticks(range(len(columns)), columns)
    ax.set_yticks(range(len(STATES)), [f"{state}'" for state in STATES])
    ax.tick_params(length=0, labelsize=12)
    ax.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(STATES) - 0.5, -0.5), aspect="equal")
    ax.set_title("(b) [A | B] and a column for each source set", loc="left")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2, frameon=False, markerscale=0.75)


def draw_proposal(ax, proposal):
    draw_flow(ax, "(c) The proposal: two new couplings", sc.check_controllability(proposal.apply()).unreachable)
    for coupling in proposal.couplings:
        source, target = coupling.variable, STATES[coupling.row]
        link(ax, source, target, color=NEW, linestyle="dashed")
        x, y = np.mean([PLACES[source], PLACES[target]], axis=0)
        purpose = "rank and reach" if MATCHING[target] not in COLUMNS else "reach"
        ax.text(x + 0.12, y, purpose, color=NEW, va="center", fontsize=11)


def draw():
    plant = sc.DescriptorSystem(None, A, B, states=STATES, inputs=["u"])
    proposal = sc.propose_couplings(plant)
    catchments = {f"S{k}": STATES[row] for k, (row,) in enumerate(proposal.certificate.groups, start=1)}
    figure = Figure(figsize=(9, 5.4), layout="constrained")
    axes = figure.subplot_mosaic("ab\ncb")
    draw_plant(axes["a"], sc.check_controllability(plant).unreachable, catchments)
    draw_matching(axes["b"], catchments)
    draw_proposal(axes["c"], proposal)
    return figure


if __name__ == "__main__":
    draw().savefig(Path(__file__).with_suffix(".png"), dpi=150, metadata={"Software": None})
