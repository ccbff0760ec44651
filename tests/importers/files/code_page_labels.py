"""Labels as engineers write them, by language, and files that hold them in a legacy code page."""

import json
import re


def labels(text):
    return [label.strip() for label in re.split(r"[|\n]", text) if label.strip()]


JAPANESE = labels("""
    位置 | 速度 | 加速度 | 角度 | 角速度 | 電流 | 電圧 | 温度 | 圧力 | 流量 | 水位 | 変位 | 力 | 熱 | 軸 | 量 | 値
    高さ | トルク | 回転数 | 台車の位置 | 振子の角度 | モータ電流 | ﾓｰﾀ | ﾄﾙｸ | ばね | たわみ | 入力1 | 出力2 | 状態
    x軸 | y方向 | T室 | pH値 | 弁開度 | 操舵角 | ヨーレート | 横滑り角 | 濃度 | 湿度 | 推力 | 荷重 | 外乱 | 表面
    性能 | 予測 | 十字 | タンク1 | 冷却水 | 電機子 | 界磁 | d軸電流 | q軸 | 質点2 | 張力 [N] | 室温(℃) | θ | ω1 | Δp
    左 | 右 | 前輪 | 炉
""")
SIMPLIFIED_CHINESE = labels("""
    位置 | 速度 | 加速度 | 角度 | 角速度 | 电流 | 电压 | 温度 | 压力 | 流量 | 水位 | 位移 | 力 | 热 | 轴 | 量 | 值
    高度 | 转矩 | 转速 | 小车位置 | 摆杆角度 | 电机电流 | 弹簧 | 挠度 | 输入1 | 输出2 | 状态 | 状态1 | x轴 | y方向
    T温 | pH值 | 阀门开度 | 舵角 | 横摆角速度 | 侧偏角 | 浓度 | 湿度 | 推力 | 载荷 | 扰动 | 水箱1 | 冷却水 | 电枢
    励磁 | d轴电流 | q轴 | 质量块2 | 张力 [N] | 室温(℃) | θ | ω1 | Δp | 左 | 右 | 前轮 | 炉 | 泵 | 阀1 | 车 | 风
    压强 | 系统 | 液位 | 俯仰 | A相
""")
TRADITIONAL_CHINESE = labels("""
    位置 | 速度 | 加速度 | 角度 | 角速度 | 電流 | 電壓 | 溫度 | 壓力 | 流量 | 水位 | 位移 | 力 | 熱 | 軸 | 量 | 值
    高度 | 轉矩 | 轉速 | 台車位置 | 擺桿角度 | 馬達電流 | 彈簧 | 撓度 | 輸入1 | 輸出2 | 狀態 | x軸 | y方向 | T溫
    pH值 | 功率 | 閥門開度 | 舵角 | 側滑角 | 濃度 | 濕度 | 推力 | 負載 | 擾動 | 水槽1 | 冷卻水 | 電樞 | 激磁 | d軸電流
    q軸 | 蓋 | 電 | 張力 [N] | 室溫(℃) | θ | ω1 | Δp | 左 | 右 | 前輪 | 爐 | 泵 | 閥1 | 車 | 風 | 系統 | 液位 | 俯仰
    A相
""")
KOREAN = labels("""
    위치 | 속도 | 가속도 | 각도 | 각속도 | 전류 | 전압 | 온도 | 압력 | 유량 | 수위 | 변위 | 힘 | 열 | 축 | 값 | 각
    물 | 높이 | 토크 | 회전수 | 수레 위치 | 진자 각도 | 모터 전류 | 스프링 | 처짐 | 입력1 | 출력2 | 상태 | x축 | y방향
    T실 | pH값 | 관1 | 밸브 개도 | 조향각 | 요레이트 | 농도 | 습도 | 추력 | 하중 | 외란 | 탱크1 | 냉각수 | 전기자
    계자 | d축 전류 | q축 | 차체 | 질량2 | 장력 [N] | 실온(℃) | θ | ω1 | Δp | 좌 | 우 | 앞바퀴 | 펌프 | 피치 | 롤 | 요
    A상
""")
RUSSIAN = labels("""
    ток | угол | скорость | положение | ускорение | напряжение | температура | давление | расход | уровень | сила
    момент | Ток якоря | Угловая скорость | угол тангажа | крен | курс | высота | тяга | нагрузка | вход1 | выход 2
    бак 1 | насос | СКОРОСТЬ | ТОК | Перемещение, м | объём | вал | ось x | руль | газ | пар | вес | Iя | Uв | Uя | Mс
    Mдв | Uвх | Uвых | Tн | Iф | Uу | Rш | Fтр | Tос | Pг | Uзад | Iя1 | dIя | Iя_max | Idз | kу | Eд | Qп | Uср | Hб
    х1 | х2 | у | Т1 | Р | М | ш | U [В] | I [А] | x [м] | t [с] | ПИД | швидкість | струм | кут | тиск
""")
CENTRAL_EUROPEAN = labels("""
    prędkość | położenie | kąt | prąd | napięcie | siła | ciśnienie | przepływ | wysokość | otáčky | výška | úhel
    napětí | průtok | síla | zrychlení | tlak | nyomás | szög | hőmérséklet | feszültség | áram | erő
""")
GREEK = labels("θ | ω | ω1 | dω | φ | ψ | α | β | δ | Δp | Δx | θέση | ταχύτητα | γωνία | ρεύμα | τάση | πίεση | ροή")
WESTERN = labels("""
    Höhe | Größe | Öl | Öldruck | Füllstand | Rückführung | Maß | Fuß | Stoß | Übersetzung | Kühlwasser | GRÖSSE | Tür
    süß | Ø | ø | Ø_rohr | Ø1 | Øi | Rohr-Ø | Ø 20 | Ø² | Ø×L | ä | ö | ü | Ä | ß | ß1 | T_öl | p_Öl | Zähler | äußere
    „Größe“ | år | å | Å | nivå | Flöde | Höjd | tryck på | ström | strøm | højde | kjøl | væske | lämpötila | pää
    jää | säätö | Sø | ål | é | été | débit | côté | arrière | à vide | vitesse d’été | l’état | d’axe | « entrée »
    cœur | créée | reçu | où | État | posición | presión | ángulo | caña | señal | tamaño | compañía | Nº 1 | 1ª etapa
    ¿qué? | pingüino | ÁNGULO | Área | posição | pressão | ação | tensões | potência | nível | pé | pó | ROTAÇÃO
    força | Ângulo | é_1 | velocità | più | è alta | hæð | hraði | þrýstingur | flæði | Þyngd | staða | röð | á mínútu
    í tanki | ás | þýði | geïsoleerd | coëfficiënt | °C | T [°C] | T°C | ° | phi (°) | °/s | 90° | ºC | m/s² | m³/h
    x² | kg·m² | W/(m²·K) | J/(kg·°C) | N·m | s-¹ | Nm³ | m²s | µ | µ1 | µm | x [µm] | µ_r | C (µF) | µ² | ±5 V
    x ± dx | 2×2 | a÷b | ‰ | € | Kosten [€/h] | £ | x – y | x’ | x´ | ½ | [–] | Teflon® | § 3 | etc… | 2” Rohr
    “Tank”
    °dH | ½mv² | k€ | Q· | n (×1000) | x’_ref | x1’ | –µ·N | 2·µ | k×m | x²–y² | ½·m | x’·k | k·ß | m ³/h
    Mü | MÅL | pÖl
""")
PLAIN = labels("x | x1 | v | T | u | F | pos | vel | i_d | q 1")

# The code pages of each language, as Python calls them.
EASTERN = {
    "cp932": JAPANESE,
    "euc_jp": JAPANESE,
    "gbk": SIMPLIFIED_CHINESE,
    "cp950": TRADITIONAL_CHINESE,
    "cp949": KOREAN,
    "cp1251": RUSSIAN,
    "koi8_u": RUSSIAN,
    "cp866": [label for label in RUSSIAN if "і" not in label],
}
OTHERS = {"cp1250": CENTRAL_EUROPEAN, "cp1253": GREEK}


def draw(rng, pool):
    """From 1 to 8 labels, of which a quarter are ASCII on average, but never all."""
    size = rng.integers(1, 9)
    nplain = rng.binomial(size - 1, 0.25)
    chosen = [*rng.choice(pool, size - nplain, replace=False), *rng.choice(PLAIN, nplain, replace=False)]
    return [str(label) for label in rng.permutation(chosen)]


def write_model(folder, form, names, encoding):
    """Write a model in which the last name is the input's and the others are the states'. TOML's label equations."""
    *states, last = names
    states = states or ["state"]
    size = len(states)
    if form == "csv":
        rows = [f'"{state}"' if "," in state else state for state in states]
        head = f'"{last}"' if "," in last else last
        texts = {
            "A.csv": ",".join(["", *rows]) + "\n" + "".join(row + ",-2" * size + "\n" for row in rows),
            "B.csv": f",{head}\n" + "".join(row + ",3\n" for row in rows),
        }
    elif form == "json":
        document = {"A": [[-2] * size] * size, "B": [[3]] * size, "states": states, "inputs": [last]}
        texts = {"model.json": json.dumps(document, ensure_ascii=False)}
    else:
        variables = [f"z{number}" for number in range(len(names))]
        lines = [f'"{name}" = "der({variable}) = u"\n' for name, variable in zip(names, variables, strict=True)]
        texts = {"model.toml": f'states = {json.dumps(variables)}\ninputs = ["u"]\n[equations]\n' + "".join(lines)}
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def labels_of(system):
    return system.state_labels, system.input_labels, system.equation_labels
