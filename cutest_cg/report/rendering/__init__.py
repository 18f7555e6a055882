"""From a document to Markdown, HTML, LaTeX and images."""
