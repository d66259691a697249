#import "parts.typ": *
#let title = "Home sleep study"
#show: report.with(title)

#let facts(rows) = grid(
  columns: (auto, 1fr), column-gutter: 0.8em, row-gutter: 0.55em,
  ..rows.map(row => (text(fill: muted, row.at(0)), row.at(1))).flatten(),
)

#let recording-notes = if data.warnings.len() > 0 {
  block(above: 0.9em, text(size: 0.89em, [*Notes on this recording.* #data.warnings.join(" ")]))
}

// The page for the referring doctor. `scale` is that of its type and its picture.
#let first-page(scale, with-notes) = {
  set text(size: scale * 1em)
  if data.amendment != none { block(below: 1em)[#stamp[AMENDED] #h(3pt) #data.amendment] }
  block(below: 0.9em, if data.identity.len() == 0 { facts(data.study) } else {
    grid(columns: (4fr, 5fr), column-gutter: 1.6em, facts(data.identity), facts(data.study))
  })
  cards(data.headline)
  if data.intervals != "" { block(above: 0.5em, small(data.intervals)) }
  heading[Findings]
  list(spacing: 0.65em, ..data.findings)
  if data.alerts.len() > 0 {
    block(width: 100%, stroke: 0.9pt + ink, inset: 0.55em, strong(data.alerts.join(" ")))
  }
  if with-notes { recording-notes } else if data.warnings.len() > 0 {
    block(emph[The notes on this recording, on the next page, bear on these findings.])
  }
  block(breakable: false, width: 100%, above: 1.1em, {
    heading[The whole night #h(0.4em) #small(text(weight: "regular", data.chart))]
    align(center, image("night.png", width: scale * 100%, alt: "Position, events, SpO2 and pulse through the night"))
  })
  if data.positions != none {
    block(breakable: false, above: 1.1em, figure-table(data.positions, title: [By position]))
  }
  if data.positional != "" { block(above: 0.6em, data.positional) }
  interpretation
}

// The first of these that fits is used. Where none does, the interpretation is long, and flows on.
#let flowing = (0.9, true)
#let fits = ((1, true), (0.95, true), (0.9, true), (0.95, false), (0.9, false), (0.85, false))

#let detail(part) = {
  heading(part.heading)
  let tables = part.tables.map(figure-table).join()
  if part.figures.len() == 0 { tables } else if tables == none { two-columns(part.figures) } else {
    grid(columns: (1fr, 1fr), column-gutter: 20pt, tables, figure-list(part.figures))
  }
  if part.pictures.len() > 0 {
    grid(
      columns: (1fr,) * part.pictures.len(), column-gutter: 10pt, row-gutter: 4pt,
      ..part.pictures.map(picture => image(picture.file, width: 100%, alt: picture.alt)),
      ..part.pictures.map(picture => small(picture.caption)),
    )
  }
  if part.rows.len() > 0 { notes(part.rows) }
  if part.footnote != "" { block(small(part.footnote)) }
}

#let gap = 14pt

// The numbers of the parts on each page, the first being the current one, which has `left` to spare.
#let paginate(heights, left, full) = {
  let pages = ((),)
  for (number, height) in heights.enumerate() {
    if height + gap > left {
      pages.push(())
      left = full + gap
    }
    pages.last().push(number)
    left -= height + gap
  }
  pages
}

// Which earlier part must begin the last page so that it is not nearly empty, if any must.
#let last-page-from(pages, heights, full) = {
  if pages.len() < 2 { return none }
  let filled(from, to) = heights.slice(from, to).map(height => height + gap).sum(default: 0pt) / full
  let (before, first) = (pages.at(-2), pages.last().first())
  while filled(first, heights.len()) < 0.4 and before.len() > 1 and filled(before.first(), before.last()) >= 0.4 {
    first = before.pop()
  }
  if first != pages.last().first() { first }
}

#context {
  let (width, full) = (page.width - 2 * margin.x, page.height - margin.top - margin.bottom)
  let height(body) = measure(block(width: width, body)).height
  let spare(fit) = full - height(masthead(title) + first-page(..fit)) - 2pt
  let fit = fits.find(fit => spare(fit) >= 0pt)
  let (scale, with-notes) = if fit == none { flowing } else { fit }
  first-page(scale, with-notes)

  let parts = data.details.map(detail)
  if not with-notes and recording-notes != none { parts.insert(0, recording-notes) }
  let left = if fit == none { full - calc.rem(-spare(flowing).pt(), full.pt()) * 1pt - 3 * gap } else { spare(fit) }
  let plan(scale) = {
    let scaled = parts.map(part => text(size: scale * 1em, part))
    let heights = scaled.map(height)
    // Page 1 is sent on its own, so the details join it only if all of them fit there.
    let apart = fit != none and paginate(heights, left, full).len() > 1
    (parts: scaled, heights: heights, apart: apart, pages: paginate(heights, if apart { 0pt } else { left }, full))
  }
  // Slightly smaller type is used only where it saves a page.
  let (parts, heights, apart, pages) = (1, 0.93).map(plan).sorted(key: one => one.pages.len()).first()
  let from = last-page-from(pages, heights, full)
  for (number, part) in parts.enumerate() {
    if number == from or (apart and number == 0) { pagebreak(weak: true) }
    block(above: gap, width: 100%, breakable: heights.at(number) > 0.6 * full, part)
  }
}
