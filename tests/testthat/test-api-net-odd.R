# Half of the net, so that two processes can share it: see helper-net.R.
test_net(1)
