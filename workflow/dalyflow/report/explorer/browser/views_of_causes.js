// The views of causes. views.js says what a view is.

function causesAt(level) {
  const parents = new Set(partsOf("cause").map(parentOf));
  // A cause with none below it also stands for itself at the deeper levels, so that each level covers all causes.
  const isAtLevel = (cause) => levelOf(cause) === Number(level) || (levelOf(cause) < level && !parents.has(cause));
  return partsOf("cause").filter((cause) => (level === "ranked" ? CAUSES.get(cause)?.ranked : isAtLevel(cause)));
}

const rankedCauses = {
  title: () => say("Ranked causes"),
  isOffered: () => hasParts("cause"),
  options: {
    level: () => [
      ...(causesAt("ranked").length ? [["ranked", say("Ranked causes")]] : []),
      ...[...new Set(partsOf("cause").map(levelOf))].sort().map((level) => [String(level), `${say("Level")} ${level}`]),
    ],
    top: TOP,
  },
  spread: ({ level }) => ({ cause: causesAt(level) }),
  content(context) {
    const { level, top } = context.options;
    const withRows = labelsAmong("cause", context.rows).map((cause) => context.cell({ cause }));
    const competes = (cell) => level === "ranked" && cell.estimate > 0;
    const bySize = withRows.sort((a, b) => b.hasNumber - a.hasNumber || b.estimate - a.estimate || 0);
    const cells = ranked(bySize, competes);
    const drawn = cells.slice(0, Number(top));
    return {
      heading: level === "ranked" ? say("by cause, ranked") : say("by cause at level {}", level),
      columns: ["cause"],
      cells: [...cells, context.cell({ cause: ALL })],
      notes: [
        ...rankNotes(cells, drawn.length).slice(0, level === "ranked" ? undefined : 1),
        level === "ranked" &&
          say("Only the causes that the list marks for ranking compete, so some burden is in none."),
      ],
      chart: rankChart("cause", drawn),
    };
  },
};

const causeTree = {
  title: () => say("Treemap"),
  isOffered: () => hasParts("cause"),
  options: {
    within() {
      const parents = new Set(partsOf("cause").map(parentOf));
      return labelsOf("cause").flatMap((cause) => (parents.has(cause) ? [[cause, indented(cause)]] : []));
    },
  },
  only: { metric: ["number"] }, // areas add up, and rates must not
  spread: ({ within }) => ({ cause: partsOf("cause").filter((cause) => cause !== within && isWithin(cause, within)) }),
  content(context) {
    const cells = [context.options.within, ...labelsAmong("cause", context.rows)].map((cause) =>
      context.cell({ cause }),
    );
    return {
      heading: say("by cause"),
      columns: ["cause"],
      isTree: true,
      cells,
      notes: [
        say("A box's area is its burden. Each cause includes those inside it, and a click opens a group."),
        cells.some((cell) => cell.hidden) && say("Hidden causes have no box, so a group may look smaller than it is."),
        cells.some((cell) => cell.estimate < 0) && say("Negative figures have no box, so a group may look too large."),
      ],
      chart: { draw: treemap, cells },
    };
  },
};
