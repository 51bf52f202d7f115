"""A three-span girder on two unequal piers, in N, m and s. Deck node 100 + x stands at x metres."""

import openseespy.opensees as ops

ops.wipe()
ops.model("basic", "-ndm", 3, "-ndf", 6)
ops.geomTransf("Linear", 1, 0, 0, 1)
ops.geomTransf("Linear", 2, 1, 0, 0)

for x in range(0, 141, 5):
    ops.node(100 + x, float(x), 0.0, 0.0)
    if 0 < x < 140:
        ops.mass(100 + x, 9e4, 9e4, 9e4, 0, 0, 0)
    if x:
        ops.element("elasticBeamColumn", 100 + x, 95 + x, 100 + x, 7.0, 33e9, 13.75e9, 10.0, 5.0, 40.0, 1)
for abutment in (100, 240):
    ops.fix(abutment, 1, 1, 1, 1, 0, 0)
for tag, x, height in ((1, 40, 12.0), (2, 100, 20.0)):
    ops.node(tag, float(x), 0.0, -height)
    ops.fix(tag, 1, 1, 1, 1, 1, 1)
    ops.element("elasticBeamColumn", tag, tag, 100 + x, 4.0, 33e9, 13.75e9, 2.5, 1.3, 1.3, 2)

print("periods", [round(6.283185 / value**0.5, 3) for value in ops.eigen(3)])
ops.wipe()
