"""From the equations to the matrices `A` and `L` of a station: `A dq/dx = L q + f`."""
