// One page for the patient to take home. Its words and its drawing come from the manual.
#import "parts.typ": data, ink, masthead, muted, paper

#set document(title: data.title, date: auto)
#set text(font: "Source Sans Pro", size: 12pt, fill: ink, lang: "en")
#set par(leading: 0.55em, spacing: 0.8em)
#set enum(spacing: 0.75em)
#set page(paper: paper, margin: (x: 18mm, y: 15mm))
#show heading: set text(size: 14pt)
#show heading: set block(above: 1.2em, below: 0.7em)

#let words(runs) = for run in runs { if run.bold { strong(run.text) } else { run.text } }
#let blank(runs) = block(above: 1.3em)[#words(runs) #box(width: 1fr, stroke: (bottom: 0.5pt + muted))]

#{
  set text(size: 10pt)
  masthead(data.title)
}

#for part in data.parts {
  if part.heading != "" { heading(part.heading) }
  let body = {
    for runs in part.paragraphs { par(words(runs)) }
    enum(..part.steps.map(words))
    for runs in part.blanks { blank(runs) }
  }
  if part.picture == "" { body } else {
    grid(columns: (1fr, 76mm), column-gutter: 6mm, body, image(part.picture, alt: part.picture_text))
  }
}
