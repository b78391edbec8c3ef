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

// A wide picture shrinks to fit the page. A tap shows it at full size, to scroll, and another shrinks it again.
for (const picture of document.querySelectorAll(".cell-output-display img")) {
  picture.addEventListener("click", () => picture.classList.toggle("full-size"));
}

// One switch folds all the code of a page, and is remembered from page to page.
const code = [...document.querySelectorAll("details.code-fold[open]")];
if (code.length) {
  const button = Object.assign(document.createElement("button"), { id: "fold-code", className: "btn btn-sm" });
  const fold = (isFolded) => {
    for (const cell of code) cell.open = !isFolded;
    button.textContent = isFolded ? "Show all code" : "Fold all code";
    button.onclick = () => {
      fold(!isFolded);
      localStorage.setItem("code", isFolded ? "shown" : "folded");
    };
  };
  document.querySelector("#title-block-header").append(button);
  fold(localStorage.getItem("code") === "folded");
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
