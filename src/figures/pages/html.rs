//! The shell of a page, and the escaping that keeps text from becoming markup.

use serde::Serialize;

/// `body` is markup; `script` runs once it is parsed.
pub fn page(title: &str, body: &str, script: &str) -> String {
    format!(
        include_str!("page.html"),
        title = escape(title),
        style = include_str!("page.css"),
        body = body,
        script = script
    )
}

pub fn escape(text: &str) -> String {
    (text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// JSON that cannot end, or open a comment in, the script element that holds it.
pub fn script_json(data: &impl Serialize) -> String {
    serde_json::to_string(data).expect("plain data serialises").replace('<', "\\u003c")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_characters_are_escaped() {
        assert_eq!(escape("<a b=\"&lt;\" c=''>"), "&lt;a b=&quot;&amp;lt;&quot; c=&#39;&#39;&gt;");
        assert_eq!(script_json(&"</script><!--"), r#""\u003c/script>\u003c!--""#);
    }
}
