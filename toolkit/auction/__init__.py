"""Truckload auctions: methods, evaluation, diagnosis and generators."""
