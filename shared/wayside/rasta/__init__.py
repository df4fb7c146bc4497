"""RaSTA, the transport of railway signalling. Only `udp` and the two pcap modules do I/O."""
