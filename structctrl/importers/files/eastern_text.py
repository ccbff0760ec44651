"""Recognize a Japanese, Chinese, Korean or Cyrillic code page by a common word of engineering.

A few labels are too little for statistics, since most bytes are valid in several of these code pages. But a whole
word such as 速度 hardly ever comes out of the wrong one.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

_JAPANESE = """
    位置 変位 速度 角度 回転 姿勢 高度 距離 方向 質量 慣性 推力 張力 外力 荷重 負荷 摩擦 振動 車輪 車体 台車 操舵 関節
    電流 電圧 電力 電荷 磁束 周波 位相 温度 室温 湿度 圧力 流量 水位 液位 濃度 開度 冷却 加熱 燃料
    状態 入力 出力 外乱 制御 操作 目標 偏差 誤差 積分 方程式 トルク モータ タンク ポンプ バルブ センサ ピッチ ロール
"""
_SIMPLIFIED_CHINESE = """
    位置 位移 速度 角度 转速 转角 姿态 高度 距离 方向 俯仰 偏航 滚转 质量 惯量 推力 张力 外力 转矩 力矩 扭矩 载荷 负载
    摩擦 振动 弹簧 车轮 车身 小车 关节 电流 电压 电机 电荷 功率 磁链 频率 相位 温度 室温 湿度 压力 压强 流量 水位 液位
    浓度 开度 阀门 水箱 冷却 加热 燃料 状态 输入 输出 扰动 控制 系统 目标 偏差 误差 积分 方程
"""
_TRADITIONAL_CHINESE = """
    位置 位移 速度 角度 轉速 轉角 姿態 高度 距離 方向 俯仰 偏航 滾轉 質量 慣量 推力 張力 外力 轉矩 力矩 扭矩 負載
    摩擦 振動 彈簧 車輪 車身 台車 關節 電流 電壓 電機 馬達 電荷 功率 磁通 頻率 相位 溫度 室溫 濕度 壓力 流量 水位 液位
    濃度 開度 閥門 水槽 冷卻 加熱 燃料 狀態 輸入 輸出 擾動 控制 系統 目標 偏差 誤差 積分 方程
"""
_KOREAN = """
    위치 변위 속도 각도 회전 자세 고도 높이 거리 방향 피치 질량 관성 추력 장력 외력 토크 하중 부하 마찰 진동 스프링 바퀴
    차체 조향 관절 전류 전압 전력 전하 모터 자속 주파수 위상 온도 습도 압력 유량 수위 농도 밸브 탱크 펌프 냉각 가열 연료
    상태 입력 출력 외란 제어 목표 편차 오차 적분 센서 방정식
"""
# Russian and Ukrainian. These are the starts of words, since the endings change.
_CYRILLIC = """
    положен перемещ координат скорост ускорен угол углов высот тангаж крен рыскан курс масс сила силы усили момент
    тяга нагрузк пружин колес ток напряжен мощност заряд частот двигател ротор якор температур давлен расход уровен
    объем объём концентрац клапан насос топлив состоян вход выход управлен возмущен ошибк интеграл датчик уравнен
    швидк прискорен струм напруг тиск витрат рівень вхід вихід
"""

# What shows another code page in text that holds Cyrillic words. On a Macintosh the small letters have the bytes of
# Windows-1251, but the capitals, ё and я do not. Ukrainian DOS has і for ў. A Western word comes out as "Hцhe".
_MISREAD_CYRILLIC = re.compile(
    "[ЂЃѓЉЊЌЋЏђљњќћџ†‡Ўў]|[‚„…€‰‹›‘’“”•–—™][А-я]|[‚…€‰‹‘’“”•–—™]{2}|[а-я][ЮЯ]|[a-z][А-я][a-z]"
)


@dataclass(frozen=True)
class CodePage:
    name: str
    codec: str  # Python's name for it.
    common_word: re.Pattern[str]


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile("|".join(words.split()))


def _any_start_of(words: str) -> re.Pattern[str]:
    # A word in capitals tells nothing: those of DOS 866 have the same bytes on a Macintosh.
    forms = [form for word in words.split() for form in (word, word.capitalize())]
    return re.compile(f"(?<![Ѐ-ӿ])(?:{'|'.join(forms)})")


_CYRILLIC_WORD = _any_start_of(_CYRILLIC)
_CODE_PAGES = (
    CodePage("Shift JIS", "cp932", _any_of(_JAPANESE)),
    CodePage("EUC-JP", "euc_jp", _any_of(_JAPANESE)),
    CodePage("GBK", "gbk", _any_of(_SIMPLIFIED_CHINESE + _TRADITIONAL_CHINESE)),
    CodePage("Big5", "cp950", _any_of(_TRADITIONAL_CHINESE)),
    CodePage("Windows-949", "cp949", _any_of(_KOREAN)),
    CodePage("Windows-1251", "cp1251", _CYRILLIC_WORD),
    CodePage("KOI8", "koi8_u", _CYRILLIC_WORD),
    CodePage("DOS 866", "cp866", _CYRILLIC_WORD),
)


def eastern_code_page(raw: bytes) -> CodePage | None:
    """The code page in which all bytes are valid and give a common word, if there is exactly one."""
    fitting = [page for page in _CODE_PAGES if _fits(page, raw)]
    return fitting[0] if len(fitting) == 1 else None


def is_common_word(raw: bytes) -> bool:
    return any(page.common_word.fullmatch(raw.decode(page.codec, "replace")) for page in _CODE_PAGES)


def _fits(page: CodePage, raw: bytes) -> bool:
    try:
        text = raw.decode(page.codec)
    except UnicodeDecodeError:
        return False
    if page.common_word is _CYRILLIC_WORD and _MISREAD_CYRILLIC.search(text):
        return False
    return page.common_word.search(text) is not None
