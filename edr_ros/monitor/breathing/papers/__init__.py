"""The methods of the five source papers.

Each module holds its paper's steps as plain functions that take a band, with the paper's own as
`PUBLISHED_BAND`, and an estimator that runs them live with the wider band of `live`.
"""
