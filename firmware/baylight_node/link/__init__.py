"""How a node talks to its gateway: MQTT over Wi-Fi, or Modbus RTU over RS-485."""

from baylight_node.node import Node


async def serve(node: Node) -> None:
    """For `Node.run`. Only the link in use is loaded, to spare the heap."""
    if "modbus" in node.settings:
        from baylight_node.link.wired import WiredLink

        await WiredLink(node).run()
    else:
        from baylight_node.link.wireless import WirelessLink

        await WirelessLink(node).run()
