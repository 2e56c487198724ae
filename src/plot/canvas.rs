//! The few SVG elements that the pictures are made of. Lengths are pixels, and y points down.

// Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
pub(super) const BLUE: &str = "#0072b2";
pub(super) const VERMILION: &str = "#d55e00";
pub(super) const PALETTE: [&str; 7] = [BLUE, VERMILION, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", INK];
pub(super) const INK: &str = "#222222";

pub(super) const MARGIN: f64 = 16.0;
pub(super) const LINE_HEIGHT: f64 = 20.0;
const FONT_SIZE: f64 = 12.0;

pub(super) type Position = [f64; 2];

#[derive(Clone, Copy)]
pub(super) enum Style {
    Title,
    Left,
    Centred,
    Right,
    /// Centred, and read from the bottom up.
    Upright,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Dot,
    Diamond,
    Square,
    Triangle,
    Cross,
}

#[derive(Clone, Copy)]
pub(super) struct Marker<'a> {
    pub shape: Shape,
    pub colour: &'a str,
    pub radius: f64,
}

/// Grows downwards to hold what is drawn.
pub(super) struct Canvas {
    width: f64,
    title: String,
    body: String,
    /// Where the heading and the legend end.
    pub top: f64,
}

impl Canvas {
    pub fn new(width: f64, title: &str) -> Canvas {
        let mut canvas = Canvas { width, title: escaped(title), body: String::new(), top: 40.0 };
        canvas.text([MARGIN, 22.0], Style::Title, &shortened(title, (width - 2.0 * MARGIN) * 0.75));
        canvas
    }

    /// A line of text under the heading.
    pub fn note(&mut self, text: &str) {
        self.text([MARGIN, self.top + 6.0], Style::Left, &shortened(text, self.width - 2.0 * MARGIN));
        self.top += LINE_HEIGHT;
    }

    /// Names markers under the heading, on as many lines as that takes.
    pub fn legend<'a>(&mut self, entries: impl IntoIterator<Item = (Marker<'a>, String)>) {
        let mut x = MARGIN;
        for (marker, name) in entries {
            let name = shortened(&name, self.width - 4.0 * MARGIN);
            let width = text_width(&name) + 16.0;
            if x + width > self.width - MARGIN {
                (x, self.top) = (MARGIN, self.top + LINE_HEIGHT);
            }
            self.markers(Marker { radius: marker.radius.max(3.5), ..marker }, [[x + 5.0, self.top + 6.0]]);
            self.text([x + 16.0, self.top + 6.0], Style::Left, &name);
            x += width + 16.0;
        }
        self.top += LINE_HEIGHT;
    }

    /// The position is halfway up the letters.
    pub fn text(&mut self, [x, y]: Position, style: Style, text: &str) {
        let attributes = match style {
            Style::Title => r#" font-size="15" font-weight="bold""#.into(),
            Style::Left => String::new(),
            Style::Centred => r#" text-anchor="middle""#.into(),
            Style::Right => r#" text-anchor="end""#.into(),
            Style::Upright => format!(r#" text-anchor="middle" transform="rotate(-90 {x:.1} {y:.1})""#),
        };
        let (baseline, text) = (y + FONT_SIZE / 3.0, escaped(text));
        self.body += &format!("<text x=\"{x:.1}\" y=\"{baseline:.1}\"{attributes}>{text}</text>\n");
    }

    pub fn line(&mut self, colour: &str, width: f64, points: impl IntoIterator<Item = Position>) {
        let points: Vec<_> = points.into_iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
        if points.len() > 1 {
            self.path(&format!("M{}", points.join("L")), &stroke(colour, width));
        }
    }

    /// Each rectangle is two opposite corners.
    pub fn rectangles(&mut self, colour: &str, corners: impl IntoIterator<Item = [Position; 2]>) {
        let outline =
            |[[x, y], [far_x, far_y]]: [Position; 2]| format!("M{x:.1} {y:.1}H{far_x:.1}V{far_y:.1}H{x:.1}z");
        let paint = format!(r#"fill="{colour}" shape-rendering="crispEdges""#);
        self.path(&corners.into_iter().map(outline).collect::<String>(), &paint);
    }

    pub fn markers(&mut self, marker: Marker, centres: impl IntoIterator<Item = Position>) {
        let Marker { shape, colour, radius: r } = marker;
        let (d, fill) = (2.0 * r, format!(r#"fill="{colour}""#));
        let (outline, paint) = match shape {
            Shape::Dot => ("h0".into(), stroke(colour, d)),
            Shape::Diamond => (format!("m-{r} 0l{r}-{r} {r} {r}-{r} {r}z"), fill),
            Shape::Square => (format!("m-{r}-{r}h{d}v{d}h-{d}z"), fill),
            Shape::Triangle => (format!("m0-{r}l{r} {d}h-{d}z"), fill),
            Shape::Cross => (format!("m-{r}-{r}l{d} {d}m0-{d}l-{d} {d}"), stroke(colour, 1.6)),
        };
        let data: String = centres.into_iter().map(|[x, y]| format!("M{x:.1} {y:.1}{outline}")).collect();
        self.path(&data, &paint);
    }

    fn path(&mut self, data: &str, paint: &str) {
        if !data.is_empty() {
            self.body += &format!("<path {paint} d=\"{data}\"/>\n");
        }
    }

    pub fn finish(self, height: f64) -> String {
        let Canvas { width, title, body, .. } = self;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"{FONT_SIZE}\" fill=\"{INK}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
             <title>{title}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
        )
    }
}

fn stroke(colour: &str, width: f64) -> String {
    format!(r#"fill="none" stroke="{colour}" stroke-width="{width}""#)
}

/// An estimate, since the viewer chooses the font.
pub(super) fn text_width(text: &str) -> f64 {
    text.chars().map(character_width).sum()
}

fn character_width(c: char) -> f64 {
    match c {
        ' ' | '.' | ',' | ':' | 'i' | 'l' | 'j' | 't' | 'f' | 'r' | '(' | ')' | '-' => 4.5,
        'm' | 'w' | 'M' | 'W' | '\u{2e80}'.. => FONT_SIZE,
        'A'..='Z' => 8.5,
        _ => 7.2,
    }
}

pub(super) fn shortened(text: &str, width: f64) -> String {
    if text_width(text) <= width {
        return text.into();
    }
    let mut room = width - FONT_SIZE;
    let fits = |&c: &char| {
        room -= character_width(c);
        room >= 0.0
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

fn escaped(text: &str) -> String {
    let mut safe = String::new();
    for c in text.chars() {
        match c {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            // XML cannot hold these even as references.
            _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => {
                safe.push(char::REPLACEMENT_CHARACTER)
            }
            _ => safe.push(c),
        }
    }
    safe
}

/// Finished pictures, one below the other.
pub(crate) fn stacked(pictures: &[&str]) -> String {
    let size = |picture: &str, name: &str| -> f64 {
        let value = picture.split_once(&format!(" {name}=\"")).and_then(|(_, rest)| rest.split('"').next());
        value.and_then(|value| value.parse().ok()).unwrap_or(0.0)
    };
    let (mut width, mut height, mut body) = (0.0f64, 0.0, String::new());
    for picture in pictures {
        body += &format!("<g transform=\"translate(0 {height})\">\n{picture}</g>\n");
        (width, height) = (width.max(size(picture, "width")), height + size(picture, "height"));
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}
