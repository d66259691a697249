#import "parts.typ": *
#show: report.with(data.subject)

#let picture(part) = {
  if part.title != "" { heading(part.title) }
  grid(
    columns: (1fr,) * part.files.len(), column-gutter: 10pt, row-gutter: 4pt,
    ..part.names.map(strong), ..part.files.map(file => image(file, width: 100%, alt: part.alt)),
  )
  if part.caption != "" { small(part.caption) }
}

#if data.amendment != none { block(below: 10pt)[#stamp[AMENDED] #h(3pt) #data.amendment] }
#if data.facts.len() > 0 { block(data.facts.map(fact => [#text(fill: muted, fact.at(0)) #fact.at(1)]).join(h(1.2em))) }
#block(fill: rgb("#F2F4F7"), inset: 10pt, width: 100%)[
  #text(size: 14pt, weight: "bold", data.opening)

  #data.verdict
]
#if data.warnings.len() > 0 { list(..data.warnings) }
#if data.changes.rows.len() > 0 { figure-table(data.changes) }
#interpretation

#if data.follow_up != none {
  block(breakable: false, sticky: true, above: 14pt, picture(data.follow_up.picture))
  figure-table(data.follow_up.table)
}

#block(breakable: data.nights.rows.len() > 8, above: 14pt)[
  = Night by night
  #figure-table(data.nights)
]

// The last picture stays with the methods, so that the last page never holds just a few lines.
#for part in data.pictures.slice(0, calc.max(data.pictures.len() - 1, 0)) { block(breakable: false, above: 14pt, picture(part)) }
#block(breakable: false, above: 14pt, {
  if data.pictures.len() > 0 { picture(data.pictures.last()) }
  if data.methods.len() > 0 {
    heading[Methods]
    notes(data.methods)
  }
})
