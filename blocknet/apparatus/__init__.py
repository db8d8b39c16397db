"""The block box and lever frame of one post: parts, and what holds each of them."""
