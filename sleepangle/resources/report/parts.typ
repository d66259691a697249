// The page and the parts that all reports share. Every text comes from content.json and is never evaluated.
#let data = json("content.json")
#let ink = rgb("#1B2430")
#let muted = rgb("#5A6675")
#let hairline = 0.4pt + rgb("#CFD5DD")
#let paper = if data.paper == "A4" { "a4" } else { "us-letter" }
#let margin = (x: 15mm, top: 20mm, bottom: 17mm)
#let small(body) = text(size: 0.85em, fill: muted, body)
#let stamp(body) = box(stroke: 0.7pt + ink, radius: 2pt, inset: (x: 4pt), outset: (y: 3pt), text(weight: "bold", body))

#let masthead(title) = {
  block(below: 10pt, grid(
    columns: (auto, 1fr, auto), column-gutter: 8pt, align: horizon,
    text(size: 19pt, weight: "bold", title), align(right, small(text(fill: ink, data.clinic))), if data.logo { image("logo.png", height: 11mm, alt: "Logo") },
  ))
  if data.simulated [Simulated nights describe no patient.]
}

#let report(title, body) = {
  set document(title: title, date: auto)
  set text(font: "Source Sans Pro", size: 9.5pt, fill: ink, lang: "en")
  set par(leading: 0.55em, spacing: 0.8em)
  set page(
    paper: paper,
    margin: margin,
    header: {
      set text(size: 8.5pt)
      grid(
        columns: (1fr, auto), column-gutter: 8pt, align: bottom,
        [*#data.patient* · #data.date],
        [#if data.simulated [#stamp[SIMULATED] #h(3pt)] #if data.signature == none { stamp[DRAFT] }],
      )
      line(length: 100%, stroke: hairline)
    },
    footer: grid(
      columns: (1fr, auto), column-gutter: 10pt,
      small[SleepAngle #data.version is not a certified medical device. A clinician must review these results.],
      small(context {
        let signed = query(<signature>).map(mark => mark.location().page())
        let begun = query(<interpretation>).map(mark => mark.location().page())
        if signed.any(last => last > here().page()) {
          strong(if begun.first() > here().page() [The interpretation follows. ] else [The interpretation continues. ])
        }
        [Page #here().page() of #counter(page).final().first()]
      }),
    ),
  )
  show regex("[−+]?[0-9.]+ /(h|min)"): box // or a line may break after the slash
  show heading: it => block(above: 1em, below: 0.5em, sticky: true, it.body)
  show heading: set text(size: 11pt)
  set table(stroke: (bottom: hairline, rest: none), inset: (x: 3pt, y: 0.36em))
  masthead(title)
  body
}

#let cards(figures) = grid(
  columns: (1fr,) * figures.len(), column-gutter: 6pt, inset: 0.65em, fill: rgb("#F2F4F7"),
  ..figures.map(figure => stack(
    spacing: 0.55em,
    text(size: 0.95em, fill: muted, figure.name),
    [#text(size: 1.65em, weight: "bold", figure.text) #figure.verdict],
    small({
      if figure.interval != "" [95% interval #figure.interval \ ]
      if figure.note != "" { figure.note } else if figure.interval == "" { figure.meaning }
    }),
  )),
)

// A section whose signal is missing arrives as a sentence, and shrinks to one line.
#let section(name, content, show-it) = if type(content) == str {
  block(above: 12pt)[#text(size: 11pt, weight: "bold", name) #h(5pt) #text(fill: muted, content)]
} else {
  heading(name)
  show-it(content)
}

#let figure-list(figures) = table(
  columns: (1fr, auto), align: (left, right),
  ..figures.map(figure => (
    [#figure.name #h(2pt) #small(figure.note)],
    [#strong(figure.text)#if figure.interval != "" { small[ (#figure.interval)] }],
  )).flatten(),
)

#let two-columns(figures) = {
  let half = calc.ceil(figures.len() / 2)
  grid(columns: (1fr, 1fr), column-gutter: 20pt, figure-list(figures.slice(0, half)), figure-list(figures.slice(half)))
}

#let swatch(position) = if position != none {
  box(width: 7pt, height: 7pt, radius: 1pt, fill: rgb(data.colors.at(position)))
  h(4pt)
}

#let figure-table(content, title: none) = {
  table(
    columns: if content.words { (auto,) * content.headings.len() + (1fr,) } else { (1fr,) + (auto,) * content.headings.len() },
    inset: (x, _) => (left: if x == 0 { 3pt } else { 13pt }, right: 3pt, y: 0.34em),
    align: (x, _) => if x == 0 or content.words { left } else { right },
    table.header(
      text(size: 11pt, weight: "bold", title),
      ..content.headings.map(name => table.cell(align: bottom, text(fill: muted, name))),
    ),
    ..content.rows.map(row => ([#swatch(row.position)#row.name], ..row.cells.map(cell => cell.text))).flatten(),
  )
  if content.footnote != "" { block(above: 0.55em, small(content.footnote)) }
}

#let notes(rows) = {
  set text(size: 0.9em)
  table(columns: (auto, 1fr), ..rows.map(row => (strong(row.at(0)), row.at(1))).flatten())
}

#let scorer = data.at("scorer", default: "")
#let signature = box(width: 100%, inset: (top: 0.7em), {
  [#metadata(none) <signature>]
  if data.signature != none {
    grid(columns: (1fr, auto), column-gutter: 14pt, strong(data.signature), text(fill: muted, scorer))
  } else {
    if scorer != "" { text(fill: muted, scorer) }
    block(above: 0pt, inset: (top: 1.9em), grid(
      columns: (2fr, 2fr, 1fr), column-gutter: 14pt, stroke: (top: 0.5pt + ink), inset: (top: 3pt),
      small[Physician], small[Signature], small[Date],
    ))
  }
})

// The signature is the last line of the last paragraph, so that it never stands on a page without some of the text.
#let interpretation = {
  [#heading[Interpretation] <interpretation>]
  if data.interpretation != "" {
    let paragraphs = data.interpretation.trim().split(regex("\n\s*\n"))
    for paragraph in paragraphs.slice(0, -1) { par(paragraph) }
    par(paragraphs.last() + linebreak() + signature)
  } else {
    block(breakable: false, {
      if data.signature == none { for _ in range(3) { v(0.85em); line(length: 100%, stroke: hairline) } } else [None given.]
      par(signature)
    })
  }
}
