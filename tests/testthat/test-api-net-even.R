# The other half of the net.
test_net(2)
