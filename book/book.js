// Typeset only what the Markdown marked as maths, and let an unknown command show as an error.
window.MathJax = {
  startup: { elements: [".math"] },
  tex: { packages: { "[-]": ["noundefined"] } },
  options: { enableMenu: false },
};

// A line may not break between a formula and the punctuation after it.
for (const formula of document.querySelectorAll(".math.inline")) {
  const after = formula.nextSibling;
  if (after instanceof Text && /^[.,;:)]/.test(after.data)) {
    after.splitText(1);
    const pair = Object.assign(document.createElement("span"), { className: "text-nowrap" });
    formula.before(pair);
    pair.append(formula, after);
  }
}

// A wide picture shrinks only while its labels can be read, and then scrolls.
for (const picture of document.querySelectorAll(".cell-output-display > svg[width]")) {
  picture.style.minWidth = `${0.65 * parseFloat(picture.getAttribute("width"))}px`;
}

// A page opened from disk may not fetch the search index, but it may load it as a script.
if (location.protocol === "file:") {
  let index;
  window.fetch = (url) => {
    index ??= new Promise((resolve) => {
      window.receiveSearchIndex = resolve;
      document.head.append(Object.assign(document.createElement("script"), { src: `${url}.js` }));
    });
    return index.then((entries) => Response.json(entries));
  };
}
