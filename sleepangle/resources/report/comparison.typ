#import "parts.typ": *
#show: report.with(data.subject)

#if data.amendment != none { block(below: 10pt)[#stamp[AMENDED] #h(3pt) #data.amendment] }
#block(fill: rgb("#F2F4F7"), inset: 10pt, width: 100%)[
  #text(size: 14pt, weight: "bold", data.opening)

  #data.verdict
]
#if data.warnings.len() > 0 { list(..data.warnings) }
#figure-table(data.changes)

#if data.polars.len() > 0 {
  block(breakable: false, above: 12pt, {
    grid(
      columns: (1fr, 1fr), column-gutter: 10pt, row-gutter: 4pt,
      ..data.polars.map(strong), image("polar0.png", alt: "Sleep angle on the first side"), image("polar1.png", alt: "Sleep angle on the second side"),
    )
    small(data.polar_caption)
  })
}
#interpretation

#if data.polars.len() > 0 {
  block(breakable: false, above: 14pt)[
    = By angle, on one scale
    #image("maps.png", width: 100%, alt: "Heatmaps of both sides")
    #small(data.maps_caption)
  ]
}
#block(breakable: false, above: 14pt)[
  = Night by night
  #image("trend.png", width: 100%, alt: "The index and supine time of each night")
]
#figure-table(data.nights)

= Methods
#notes(data.methods)
