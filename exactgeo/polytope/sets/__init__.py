"""Operations on polytopes as sets. ``Polytope`` offers most of them as its methods."""
