"""From a user's object to a `Panel`: complete numbers in order of time, with their labels.

`sample.clean_panel` takes the steps: `to_panel` (containers), `order_time` (ordering),
`handle_missing` (missing) and `set_clock` (ordering). docs/contributing.md maps the other files.
"""
