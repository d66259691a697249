#import "parts.typ": *
#show: report.with("Home sleep study")

#if data.amendment != none { block(below: 10pt)[#stamp[AMENDED] #h(3pt) #data.amendment] }
// Beside what a signature of format 1 does not cover.
#let afresh = if data.afresh != none { small(data.afresh) }
#cards(data.headline)
#if data.alerts.len() > 0 {
  block(width: 100%, stroke: 0.9pt + ink, inset: 6pt, data.alerts.map(strong).join(parbreak()))
}
#data.footing
#let listed(name) = section(name, data.sections.at(name), figure-list)
#pair({ listed("Breathing"); listed("Time") }, listed("Oxygen"))
#pulse-line(data.sections.at("Pulse"))
#section("By position", data.positions, figure-table)

#if data.positional != none [
  *#data.positional.verdict* #data.positional.arc #afresh
]

#if data.warnings.len() > 0 [
  = Notes on this recording
  #set text(size: 8.5pt)
  #list(..data.warnings)
]

#interpretation

#if type(data.angles) != str { pagebreak(weak: true) }
= The whole night
#image("night.png", width: 100%, alt: "Position, events and SpO2 through the night")

#section("Sleep angle", data.angles, angles => {
  afresh
  if angles.provisional [*Provisional:* it is not confirmed which way is supine.]
  grid(
    columns: (1fr, 1fr), column-gutter: 10pt, row-gutter: 4pt,
    image("polar.png", alt: "The sleep angle through the night"), image("rose.png", alt: "Shares of time and events"),
    small(angles.polar), small(angles.rose),
  )
  for map in angles.maps {
    block(breakable: false, above: 14pt)[
      = #map.name by angle
      #image(map.file, width: 100%, alt: "Heatmaps by sleep angle")
      #small(angles.caption)
    ]
  }
})

#if data.positional != none {
  block(breakable: false, above: 14pt, section("Positional rules", data.positional.rules, figure-table) + afresh)
  if data.feedback { block(breakable: false, above: 14pt, section("Feedback replay", data.positional.feedback, figure-table) + afresh) }
}

#if data.excerpt != none {
  block(breakable: false, above: 14pt)[
    = An excerpt
    #image("excerpt.png", width: 100%, alt: "Five minutes of the signals")
    #small(data.excerpt)
  ]
}
#if type(data.breathing) != str { block(above: 14pt, breakable: false, section("Breathing by position", data.breathing, figure-table) + afresh) }
#pair(listed("Snoring and breathing route"), listed("Rhythm and breathing rate"))
#pair(
  {
    listed("Sleep, estimated from movement")
    if type(data.sections.at("Sleep, estimated from movement")) != str { small[These are not EEG stages.] }
  },
  {
    listed("Movement")
    if type(data.turns) != str { figure-table(data.turns) }
  },
)

#if data.notes.len() > 0 [
  = The scorer's notes
  #notes(data.notes)
]

#block(breakable: false, above: 14pt)[
  = Methods
  #notes(data.methods)
]
