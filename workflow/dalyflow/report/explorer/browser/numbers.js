// Rounding, as report/numbers.py does it. A test holds the two together.

/** Whole numbers from 100 up, one decimal from 1 up, and two digits below that. */
function decimals(number) {
  const size = Math.abs(number);
  if (size >= 100 || Math.abs(size - Math.round(size)) < 1e-9) return 0;
  return size >= 0.995 ? 1 : Math.min(1 - Math.floor(Math.log10(size)), 6);
}

/** Python rounds an exact half to the even digit, and toFixed rounds it up. */
function fixed(size, places) {
  const [, kept, rest] = size.toFixed(places + 60).match(/^(.*?)\.?(\d{60})$/) ?? [];
  const isHalfAboveEven = /^50*$/.test(rest) && Number(kept.at(-1)) % 2 === 0;
  return isHalfAboveEven ? kept : size.toFixed(places);
}

/** `marks` are the decimal mark and what stands between thousands. */
function rounded(number, marks) {
  if (Math.abs(number) < 1e-9) return "0";
  const [whole, fraction] = fixed(Math.abs(number), decimals(number)).split(".");
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, marks.thousands);
  return (number < 0 ? "−" : "") + grouped + (fraction ? marks.decimal + fraction : "");
}
