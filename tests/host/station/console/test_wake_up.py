import asyncio

from puc_host.station.console.wake_up import WakeUp


async def test_requests_from_a_thread_share_an_answer_and_none_is_lost():
    answers = asyncio.Queue()
    wake_up = WakeUp(lambda: answers.put_nowait(asyncio.get_running_loop().time()), rest_s=0.05)
    await asyncio.to_thread(wake_up.request)
    first_s = await asyncio.wait_for(answers.get(), 10)
    for _ in range(100):
        wake_up.request()
    second_s = await asyncio.wait_for(answers.get(), 10)
    await asyncio.sleep(0.15)
    assert answers.empty()
    assert second_s > first_s


async def test_a_request_during_the_answer_is_answered_after_a_rest():
    answers = []
    wake_up = WakeUp(lambda: (answers.append(1), wake_up.request()), rest_s=3600)
    wake_up.request()
    await asyncio.sleep(0.05)
    assert answers == [1]

    again = asyncio.Queue()
    quick = WakeUp(lambda: (again.put_nowait(1), quick.request()), rest_s=0.01)
    quick.request()
    assert [await asyncio.wait_for(again.get(), 10) for _ in range(3)] == [1, 1, 1]


def test_a_request_after_the_app_has_gone_does_nothing():
    answers = []

    async def make():
        return WakeUp(lambda: answers.append(1))

    asyncio.run(make()).request()
    assert answers == []
