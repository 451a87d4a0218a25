import pytest

from chainplan.client.sse import Message, read_messages

STREAM = (
    ': ping\n\nid: 1\r\nevent: status\r\ndata: "부산\u2028"\r\n\r\n'
    "data:one\ndata: two\n\n"
    "id: 3\nevent: done\ndata: {}\n"
).encode()


@pytest.mark.parametrize("size", [1, 7, len(STREAM)])
def test_only_complete_messages_are_read_however_the_bytes_arrive(size):
    chunks = [STREAM[start : start + size] for start in range(0, len(STREAM), size)]

    assert list(read_messages(chunks)) == [Message("1", "status", '"부산\u2028"'), Message(None, "message", "one\ntwo")]
