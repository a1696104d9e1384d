import asyncio

from puc_host.station.console.wake_up import Doorbell


async def test_rings_from_a_thread_share_an_answer_and_none_is_lost():
    answers = asyncio.Queue()
    bell = Doorbell(lambda: answers.put_nowait(asyncio.get_running_loop().time()), rest_s=0.05)
    await asyncio.to_thread(bell.ring)
    first_s = await asyncio.wait_for(answers.get(), 10)
    for _ in range(100):
        bell.ring()
    second_s = await asyncio.wait_for(answers.get(), 10)
    await asyncio.sleep(0.15)
    assert answers.empty()
    assert second_s > first_s


async def test_a_ring_during_the_answer_is_answered_after_a_rest():
    answers = []
    bell = Doorbell(lambda: (answers.append(1), bell.ring()), rest_s=3600)
    bell.ring()
    await asyncio.sleep(0.05)
    assert answers == [1]

    again = asyncio.Queue()
    quick = Doorbell(lambda: (again.put_nowait(1), quick.ring()), rest_s=0.01)
    quick.ring()
    assert [await asyncio.wait_for(again.get(), 10) for _ in range(3)] == [1, 1, 1]


def test_ringing_after_the_app_has_gone_does_nothing():
    answers = []

    async def make():
        return Doorbell(lambda: answers.append(1))

    asyncio.run(make()).ring()
    assert answers == []
