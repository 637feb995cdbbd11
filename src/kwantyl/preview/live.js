// Waits for each new page and puts it in place of this one, at the same scroll position.
let seen = document.querySelector("script[data-version]").dataset.version;

function notify(notice) {
  document.getElementById("notice")?.remove();
  document.body.insertAdjacentHTML("beforeend", notice);
}

function show(view) {
  if (view.page) {
    const { scrollX, scrollY } = window;
    const page = new DOMParser().parseFromString(view.page, "text/html");
    const [style, newStyle] = [document, page].map((each) => each.querySelector("style"));
    if (style.textContent !== newStyle.textContent) style.textContent = newStyle.textContent;
    document.title = page.title;
    document.documentElement.lang = page.documentElement.lang;
    document.body.replaceWith(page.body);
    window.scrollTo(scrollX, scrollY);
  }
  notify(view.notice);
  seen = view.version;
}

for (;;) {
  try {
    const view = await (await fetch(`/next?${seen}`)).json();
    if (view) show(view);
  } catch {
    notify('<div id="notice" role="alert"><p>The watch has stopped. This page may be out of date.</p></div>');
    seen = "";
    await new Promise((resume) => setTimeout(resume, 1000));
  }
}
