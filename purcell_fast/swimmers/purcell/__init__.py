"""The tuned path for Purcell's body: three links with equal ends.

Its kernels take a shape as u = (φ1 + φ2)/2 and w = (φ1 − φ2)/2. The body's two mirror symmetries are then the axes, and
`aspect` scales w. A gait that has both needs only a quarter of its cycle.
"""
