# A star and five planets attract each other. Prints the energy before and after.

from math import floor, sqrt

STEPS = 1000000

class Body:
    def __init__(self, mass, x, y, z, vx, vy, vz):
        self.mass = mass
        self.x = x
        self.y = y
        self.z = z
        self.vx = vx
        self.vy = vy
        self.vz = vz

def advance(bodies, dt):
    count = len(bodies)
    for i in range(count):
        a = bodies[i]
        for j in range(i + 1, count):
            b = bodies[j]
            dx = b.x - a.x
            dy = b.y - a.y
            dz = b.z - a.z
            square = dx * dx + dy * dy + dz * dz
            pull = dt / (square * sqrt(square))
            on_a = b.mass * pull
            on_b = a.mass * pull
            a.vx += dx * on_a
            a.vy += dy * on_a
            a.vz += dz * on_a
            b.vx -= dx * on_b
            b.vy -= dy * on_b
            b.vz -= dz * on_b
    for body in bodies:
        body.x += body.vx * dt
        body.y += body.vy * dt
        body.z += body.vz * dt

def energy(bodies):
    total = 0.0
    for i in range(len(bodies)):
        a = bodies[i]
        total += 0.5 * a.mass * (a.vx * a.vx + a.vy * a.vy + a.vz * a.vz)
        for j in range(i + 1, len(bodies)):
            b = bodies[j]
            dx = b.x - a.x
            dy = b.y - a.y
            dz = b.z - a.z
            total -= a.mass * b.mass / sqrt(dx * dx + dy * dy + dz * dz)
    return total

def main():
    bodies = [Body(1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)]
    radius = 1.0
    for i in range(1, 6):
        speed = 1.0 / sqrt(radius)
        bodies.append(Body(0.0001 * i, radius, 0.0, 0.01 * i, 0.0, speed, 0.02 * speed))
        radius *= 1.9
    print(floor(energy(bodies) * 1e12))
    for step in range(STEPS):
        advance(bodies, 0.001)
    print(floor(energy(bodies) * 1e12))

main()
