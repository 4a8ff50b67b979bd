"""Views of the findings: terminal, HTML, PDF, JSON, CSV, JUnit and figures."""
