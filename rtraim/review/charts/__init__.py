"""The page's charts, as figures in the JSON form that plotly.js draws."""
