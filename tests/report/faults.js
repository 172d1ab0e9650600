// Lays each page out in frames of a phone's and a desk's width, and lists what a reader could not read.
function faults(frame) {
  const page = frame.contentDocument, width = page.documentElement.clientWidth, found = [];
  if (page.documentElement.scrollWidth > width) found.push("the page scrolls sideways");
  const charts = page.querySelectorAll(".plot");
  if (!charts.length) found.push("no charts");
  for (const chart of charts) {
    const labels = [...chart.querySelectorAll("text")]
      .map((text) => [text.textContent, text.getBoundingClientRect()])
      .filter(([, box]) => box.width);
    labels.forEach(([text, a], index) => {
      if (a.left < 0 || a.right > width) found.push(`"${text}" is clipped`);
      if (a.height < 11) found.push(`"${text}" is too small`);
      for (const [other, b] of labels.slice(0, index)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 1 && down > 3) found.push(`"${text}" overlaps "${other}"`);
      }
    });
  }
  return found.map((fault) => `${frame.title} at ${frame.width}: ${fault}`);
}

onload = () => {
  const frames = [...document.querySelectorAll("iframe")];
  document.body.textContent = JSON.stringify({ frames: frames.length, faults: frames.flatMap(faults) });
};
